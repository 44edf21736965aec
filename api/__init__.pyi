"""The public surface. Each name is imported when it is first used."""

from .constraints.boards import Board as Board, load_board as load_board
from .constraints.devices import Device as Device, load_device as load_device
from .exploration.report import Report as Report
from .exploration.studies.growth import study_growth as study_growth
from .exploration.studies.hilbert import study_hilbert as study_hilbert
from .exploration.studies.rank import study_rank as study_rank
from .exploration.sweep import Sweep as Sweep, explore as explore
from .families.resources import Memory as Memory, Multipliers as Multipliers, Resources as Resources
from .flow.bundle.generate import generate as generate
from .flow.bundle.litex import add_to_litex as add_to_litex
from .flow.cells.synth import CellSynthesis as CellSynthesis
from .flow.fpga.bitstream import Build as Build, build as build
from .flow.fpga.synth import Synthesis as Synthesis, synthesize as synthesize
from .flow.fpga.yosys import Area as Area
from .flow.verilog.source import to_verilog as to_verilog
from .host.device.opened import open_board as open_board
from .host.files.reader import read_matrix as read_matrix
from .host.files.writer import write_matrix as write_matrix
from .host.linear import (
    det as det,
    inverse as inverse,
    nullspace as nullspace,
    rank as rank,
    rref as rref,
    solve as solve,
)
from .host.online import Evaluation as Evaluation, evaluate as evaluate
from .host.rational import RationalResult as RationalResult, RationalUnit as RationalUnit
from .host.results import (
    Determinant as Determinant,
    Inverse as Inverse,
    Nullspace as Nullspace,
    Rank as Rank,
    ReducedForm as ReducedForm,
    Result as Result,
    Solution as Solution,
    Stack as Stack,
)
from .host.stacks import det_many as det_many, solve_many as solve_many
from .hw.arithmetic.inverter import Inverter as Inverter
from .hw.arithmetic.multiplier import Multiplier as Multiplier
from .hw.arithmetic.reducer import Reducer as Reducer
from .hw.base.delay import DelayLine as DelayLine
from .hw.base.pipeline import Pipeline as Pipeline
from .hw.base.streams import (
    AxiStream as AxiStream,
    SkidBuffer as SkidBuffer,
    Unit as Unit,
    fields_of as fields_of,
)
from .hw.formula.block import Formula as Formula
from .hw.mulmod.unit import ModularMultiplier as ModularMultiplier
from .model.algorithms.turner.division_free import division_free as division_free
from .model.algorithms.turner.fraction_free import fraction_free as fraction_free
from .model.binary.config import BinaryConfig as BinaryConfig
from .model.design.config import Config as Config
from .model.design.parameters import parameter as parameter
from .model.formula.config import FormulaConfig as FormulaConfig
from .model.interface.packets import (
    Cycles as Cycles,
    Field as Field,
    Layout as Layout,
    Reply as Reply,
    Transport as Transport,
    UnitModel as UnitModel,
)
from .model.interface.stimulus import PORT_CORNERS as PORT_CORNERS
from .model.mac.config import MacConfig as MacConfig
from .model.mulmod.config import MulmodConfig as MulmodConfig
from .model.online.config import OnlineConfig as OnlineConfig
from .model.processor.config import (
    GaussConfig as GaussConfig,
    LiftConfig as LiftConfig,
    ProcessorConfig as ProcessorConfig,
)
from .model.rational.config import RationalConfig as RationalConfig
from .model.rational.lcf import lcf_decode as lcf_decode, lcf_encode as lcf_encode
from .model.rational.number import Slash as Slash
from .model.rational.systems import NumberSystem as NumberSystem
from .model.systolic.config import SystolicConfig as SystolicConfig
from .proof.prove import Proof as Proof, prove as prove
from .sim.bench import Bench as Bench
from .sim.engine import Engine as Engine
from .sim.engines import open_engine as open_engine
from .sim.regress import regress as regress
from .sim.runner import Outcome as Outcome
from .support.errors import (
    CongruaError as CongruaError,
    InputError as InputError,
    NoAnswerError as NoAnswerError,
    ToolError as ToolError,
)
from .units.build import build_unit as build_unit
from .units.model import build_model as build_model
from .units.record import Trial as Trial, UnitRecord as UnitRecord
from .units.settings import load_config as load_config

__version__: str
