"""The works that the notes cite, by the key of their `\\cite`."""

from ncca_prove.report.prose import Prose, prose

SOURCES = {
    "boccara-fuks": r"N.~Boccara and H.~Fukś, \emph{Number-conserving cellular automaton rules}, "
    "Fundamenta Informaticae 52 (2002), 1–13, arXiv:adap-org/9905004.",
    "durand-formenti-roka": r"B.~Durand, E.~Formenti and Z.~Róka, \emph{Number conserving "
    "cellular automata: from decidability to dynamics}, arXiv:nlin/0102035.",
    "hattori-takesue": r"T.~Hattori and S.~Takesue, \emph{Additive conserved quantities in "
    "discrete-time lattice dynamical systems}, Physica~D 49 (1991), 295–322.",
    "imai-martin": r"K.~Imai and B.~Martin, \emph{Simulations between triangular and hexagonal "
    "number-conserving cellular automata}, arXiv:0809.0355.",
    "moreira": r"A.~Moreira, \emph{Universality and decidability of number-conserving cellular "
    "automata}, arXiv:nlin/0306032.",
    "pivato": r"M.~Pivato, \emph{Conservation laws in cellular automata}, Nonlinearity 15 (2002), "
    "1781–1793, arXiv:math/0111014.",
    "tanimoto-et-al": r"N.~Tanimoto, K.~Imai, C.~Iwamoto and K.~Morita, \emph{On the non-existance "
    "of rotation-symmetric von Neumann neighbor number-conserving cellular automata of which the "
    "state number is less than four}, IEICE Trans.~Inf.~Syst.~E92-D (2009), no.~2, 255–257.",
    "wolnik-et-al": r"B.~Wolnik, A.~Dzedzej, J.~M.~Baetens and B.~De~Baets, "
    r"\emph{Number-conserving cellular automata with a von Neumann neighborhood of range one}, "
    r"J.~Phys.~A (2017), arXiv:1705.00725.",
}


def source(key: str) -> Prose:
    """Its entry in a bibliography."""
    return prose(SOURCES[key])
