"""Section 5, run on the engine. `claims/section_5.py` states what each experiment decides."""
