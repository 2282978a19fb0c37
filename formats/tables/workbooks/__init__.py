"""The workbooks that flowshop writes: the template of `init`, and a plan, which `check` reads back."""
