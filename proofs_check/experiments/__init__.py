"""Section 5, run on the engine. `claims/paper/section_5.py` states what each experiment decides.

The engine is imported inside functions, so that only a check that needs the forecaster loads it.
"""
