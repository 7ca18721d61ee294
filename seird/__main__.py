from seird.cli import main

main()
