"""Run by `pension-ledger init` and `upgrade`, inside the transaction that they have opened."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
