"""The model of trade, innovation and patenting of Hémous, Lepot, Sampson and Schärer (2023). It knows no database.

Equation numbers are the paper's. Matrices are [destination, origin], sector 1 is the one with patents, and every
variable is detrended. Values are in trillions of dollars and labour in billions, and the first region's price is 1.
"""
