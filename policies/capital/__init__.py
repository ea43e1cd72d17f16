"""Risk weights: standardised, IRB and the 2001-02 drafts, and the rules that change PD and LGD."""
