"""Frailty selection, after Zheng and Cheng (2019): cohorts age more slowly than their members."""
