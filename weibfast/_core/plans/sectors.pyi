from ..batch import Plan

class BySector(Plan):
    def __init__(self, inner: Plan, sectors: int, width: int, zero: float) -> None: ...
