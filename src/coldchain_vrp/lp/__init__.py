"""Linear and mixed-integer programs as plain arrays, and the one adapter for HiGHS."""
