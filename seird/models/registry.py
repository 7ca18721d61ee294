BUILT_IN = {
    "SEIRD": "seird.models.grid:SEIRD",
}
