# The river, and the sea
T SL(1) Q(2)
s m m3/s
0. 0.25 80.
# the peak
7200. 0.75 1.2D2
