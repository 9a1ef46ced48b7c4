"""What serving one request needs: its ledger, its uploads and its refusals."""
