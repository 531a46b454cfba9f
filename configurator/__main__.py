"""The `configurator` command."""

import gc

#: Start-up makes many objects and next to no garbage; collecting less often saves a fifth of it.
_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 2, 2)
    from configurator import cli

    try:
        cli.main()
    finally:
        gc.freeze()  # or the interpreter would walk every object once more as it ends


if __name__ == "__main__":
    main()
