from seird.cli.entry import program

program()
