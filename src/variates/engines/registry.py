"""The engines. To add one, write its file and import its class here."""

# isort: skip_file
from variates.engines.xoshiro import Xoshiro256PlusPlus as Xoshiro256PlusPlus
from variates.engines.mrg32k3a import MRG32k3a as MRG32k3a
from variates.engines.mt19937 import MT19937 as MT19937
from variates.engines.from_numpy.pcg64 import PCG64 as PCG64, PCG64DXSM as PCG64DXSM
from variates.engines.from_numpy.philox import Philox as Philox
from variates.engines.from_numpy.sfc64 import SFC64 as SFC64
from variates.engines.for_study.lcg import LCG as LCG
from variates.engines.for_study.mrg import MRG as MRG, CombinedMRG as CombinedMRG
from variates.engines.for_study.tausworthe import Tausworthe as Tausworthe
