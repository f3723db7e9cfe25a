"""The model as one mixed-integer program, in Pyomo, solved by HiGHS."""
