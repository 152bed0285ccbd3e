from jssp_exp.runner.cli import main

if __name__ == "__main__":
    main()
