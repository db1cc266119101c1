from ssoa.cli import main

main()
