from ..batch import Plan

class FindRecording(Plan): ...

class CountLevels(Plan):
    most: int
