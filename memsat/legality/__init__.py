"""The formula F(P, M) with its labelled parts, and its instances read back as executions."""
