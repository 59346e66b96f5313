"""Section 5, run on the engine. `claims/paper/section_5.py` states what each experiment decides."""
