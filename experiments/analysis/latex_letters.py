"""How pdflatex sets each letter, with no package."""

import unicodedata
from functools import cache


def _commands(pairs: str, template: str) -> dict[str, str]:
    """`pairs` has each letter with its command, between spaces."""
    return {pair[0]: template % pair[1:] for pair in pairs.split()}


_IN_T1 = r"{\fontencoding{T1}\selectfont%s}"  # for what LaTeX's default fonts lack
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau upsilon "
    "varphi chi psi omega"
)
_GREEK_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"

_LETTERS = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    '"': "''",
    "\u00d7": r"$\times$",
    "\u00a0": "~",
    "\u00ad": r"\-",
    **dict.fromkeys("\u2009\u202f", r"\,"),
    **dict.fromkeys("\u2010\u2011", "-"),
    **_commands(
        "\\textbackslash ~textasciitilde ^textasciicircum <textless >textgreater |textbar "
        "\u2018textquoteleft \u2019textquoteright \u02bctextquoteright “textquotedblleft ”textquotedblright "
        "\u2012textendash \u2013textendash —textemdash …dots †dag ‡ddag •textbullet ·textperiodcentered §S ¶P "
        "©textcopyright ®textregistered ™texttrademark °textdegree £pounds €texteuro ¥textyen ¢textcent "
        "‰textperthousand ¡textexclamdown ¿textquestiondown ªtextordfeminine ºtextordmasculine "
        "¼textonequarter ½textonehalf ¾textthreequarters №textnumero łl ŁL œoe ŒOE \u0131i",
        "\\%s{}",
    ),
    **_commands(
        "ðdh ÐDH þth ÞTH đdj ĐDJ ŋng ŊNG «guillemotleft »guillemotright \u2039guilsinglleft \u203aguilsinglright "
        "„quotedblbase \u201aquotesinglbase",
        _IN_T1 % "\\%s",
    ),
    **_commands(
        "÷div ±pm ∓mp ≤leq ≥geq ≠neq ≈approx \u223csim ≡equiv ≪ll ≫gg ∝propto ∞infty √surd ∑sum ∏prod "
        "∂partial ∇nabla ∈in ∉notin ⊂subset ⊆subseteq ∩cap \u222acup ∅emptyset ∀forall ∃exists ¬neg ∧wedge \u2228vee "
        "→rightarrow ←leftarrow ↔leftrightarrow ↑uparrow ↓downarrow ⇒Rightarrow ⇔Leftrightarrow ⋅cdot ∘circ ⊕oplus "
        "⊗otimes ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil ⟨langle ⟩rangle \u2113ell µmu ϵepsilon ϕphi ∆Delta",
        r"\ensuremath{\%s}",
    ),
    **_commands("\u2212- \u2032'", r"\ensuremath{%s}"),
    **{
        chr(code): rf"\ensuremath{{\{name}}}" if len(name) > 1 else name
        for first, names in ((0x3B1, _GREEK), (0x391, _GREEK_CAPITALS))
        for code, name in enumerate(names.split(), start=first)
        if name != "-"
    },
    **{letter: rf"\ensuremath{{{{}}^{digit}}}" for digit, letter in enumerate(_SUPERSCRIPTS)},
    **{chr(0x2080 + digit): rf"\ensuremath{{{{}}_{digit}}}" for digit in range(10)},
}

# Combining accents.
_ABOVE = _commands("\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv", "\\%s")
_BELOW = _commands("\u0323d \u0326textcommabelow \u0327c \u0328k \u0331b", "\\%s")
_OGONEK = "\u0328"


@cache
def in_latex(letter: str) -> str | None:
    """None if pdflatex cannot set it."""
    if letter in _LETTERS:
        return _LETTERS[letter]
    if letter.isascii():
        return letter if letter.isprintable() else None
    if letter <= "ÿ" and letter.isalpha():
        return letter
    base, *accents = list(unicodedata.normalize("NFD", letter))
    above = [_ABOVE[accent] for accent in accents if accent in _ABOVE]
    below = [_BELOW[accent] for accent in accents if accent in _BELOW]
    if not base.isascii() or not base.isalpha() or len(above) > 1 or len(above + below) < len(accents):
        return None
    written = f"\\{base}" if above and base in "ij" else base  # without its dot
    for command in above + below:
        written = f"{command}{{{written}}}"
    return _IN_T1 % written if _OGONEK in accents else written
