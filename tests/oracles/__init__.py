"""Plain twins of the engine, written from the definitions. They import nothing from memsat."""
