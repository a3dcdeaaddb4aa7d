"""From a device's export to BIDS."""
