from seird.cli.entry import main

main()
