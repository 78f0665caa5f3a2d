"""Block models: reading CSV, Parquet and OMF 1 files, and making a study from one.

The geometry of the cutting is in `caveviz_models.cutting`.
"""

from caveviz.blocks.chart import undercut_chart
from caveviz.blocks.making import columns_from_blocks, undercut_values
from caveviz.blocks.options import make_design
from caveviz.blocks.reading import BlockFile, inspect_blocks, read_blocks
from caveviz_models.cutting.blocks import BlockModel
from caveviz_models.cutting.design import Design

__all__ = [
    "BlockFile",
    "BlockModel",
    "Design",
    "columns_from_blocks",
    "inspect_blocks",
    "make_design",
    "read_blocks",
    "undercut_chart",
    "undercut_values",
]
