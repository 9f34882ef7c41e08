from spillhouse.cli import main

main()
