from precise_hfr.cli import main

main()
