"""The four heuristics of Krempels and Panchenko, one for each stage of the teams problem."""
