from photopic.cli.main import main

main()
