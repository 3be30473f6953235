"""The kernel is always the interpreter that runs rbteach."""

from typing import Any

from jupyter_client.kernelspec import KernelSpecManager


class OwnKernelSpecs(KernelSpecManager):
    """Ignores installed kernel specifications: one named python3 may well belong to another environment."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_dirs=[], **options)
