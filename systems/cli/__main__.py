from systems.cli import main

main()
