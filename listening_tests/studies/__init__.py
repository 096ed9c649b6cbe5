"""Making studies: study files, uploads, plans and stimuli. No HTTP here."""
