"""The report as a document: its sections, lemmas, references and templates."""
