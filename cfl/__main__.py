from cfl_book.cli import main

main(prog_name="cfl")
