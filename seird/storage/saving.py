"""Writing a run that is in memory as a run folder."""

from pathlib import Path

from seird.storage import folder as folders
from seird.storage.discovery import StoredRun
from seird.storage.stores import DATA_FILE


def save_run(run: StoredRun, folder: Path) -> None:
    """Its configs name the input files where they lie."""
    folders.check_unused(folder)
    names = run.manifest.universes
    files = {name: file for name, file in zip(names, run.files, strict=True) if file}
    config = run.config or next(iter(files.values())).root_attrs["config"]
    with folders.locked(folder):
        folders.create(folder, config, {}, run.manifest)
        for name, content in run.findings.items():
            folders.write_file(folder / name, content)
        for name, file in files.items():
            assert isinstance(file.source, bytes)
            (place := folders.universe_folder(folder, name)).mkdir(parents=True)
            folders.write_file(place / DATA_FILE, file.source)
