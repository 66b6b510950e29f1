from gazeway_server.cli import main

main()
