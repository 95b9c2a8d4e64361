w' = -W + 1 # case does not matter
