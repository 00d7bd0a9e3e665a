"""The `trodden` command's process. It imports next to nothing until it can answer Ctrl-C."""

import gc


def program() -> None:
    try:
        from pipeline.cli.interrupts import handle_interrupts

        handle_interrupts()
        from pipeline.cli.main import main
        from pipeline.runtime.processes import tune_interpreter

        tune_interpreter()
        main()
    except KeyboardInterrupt:
        from pipeline.cli.interrupts import exit_interrupted

        exit_interrupted()
    finally:
        gc.freeze()


if __name__ == "__main__":
    program()
