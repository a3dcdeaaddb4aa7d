"""From a session's runs to one repaired, referenced and filtered recording."""
