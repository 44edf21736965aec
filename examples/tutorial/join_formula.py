"""The tutorial's table as a formula: residues modulo 13 and 11 in, their integer modulo 143 out."""

import congrua

config = congrua.FormulaConfig(expression="n = 66*a + 78*b", modulus=143, inputs="a=-6..6, b=-5..5")
words = [config.word(a=a, b=b) for a, b in [(4, -5), (-6, 3), (6, -1), (1, 3)]]
with congrua.open_engine(config, "icarus") as engine:
    print([config.results(word)["n"] for word in engine.execute(words).words])
