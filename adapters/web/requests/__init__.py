"""What serving one request needs: its ledger, its forms and its refusals."""
