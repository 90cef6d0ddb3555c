"""Prints the benchmarks' tables as Markdown, a row at a time."""


def print_cells(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_cells(*titles)
    print_cells(*["---"] * len(titles))
