from mechcheck._cli.main import main

main()
