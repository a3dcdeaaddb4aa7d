"""The simulated caps' electrodes."""

EOG = "EOG"

CAPS = {
    64: (
        "Fp1 Fpz Fp2 AF7 AF3 AF4 AF8 F7 F5 F3 Fz F4 F6 F8 FT9 FT7 FC5 FC3 FC1 FC2 FC4 FC6 FT8 FT10 "
        "T7 C5 C3 C1 Cz C2 C4 C6 T8 TP9 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 TP10 "
        "P9 P7 P5 P3 Pz P4 P6 P8 P10 PO9 PO7 PO3 POz PO4 PO8 PO10 O1 Oz O2 Iz"
    ).split(),
    32: (
        "Fp1 Fp2 F7 F3 Fz F4 F8 FC5 FC6 T7 C3 Cz C4 T8 TP9 CP5 CP6 TP10 "
        "P9 P7 P3 Pz P4 P8 P10 PO9 PO7 PO8 PO10 O1 Oz O2"
    ).split(),
    19: "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split(),
    14: "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4".split(),
}
