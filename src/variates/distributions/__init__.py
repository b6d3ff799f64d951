"""The laws: words in, values out. To add one, write its file, list it here and give it a public method."""

from variates.distributions.exponential import EXPONENTIAL, STANDARD_EXPONENTIAL
from variates.distributions.integers import INTEGERS
from variates.distributions.law import Law
from variates.distributions.normal import NORMAL, STANDARD_NORMAL
from variates.distributions.uniform import RANDOM, UNIFORM

LAWS: dict[str, Law] = {
    law.name: law
    for law in (RANDOM, UNIFORM, INTEGERS, STANDARD_NORMAL, NORMAL, STANDARD_EXPONENTIAL, EXPONENTIAL)
}
