from jssp_exp.cli.experiment import main

if __name__ == "__main__":
    main()
