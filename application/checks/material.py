from .check_inputs import CheckInputs as CheckInputs
