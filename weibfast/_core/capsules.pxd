"""Families and methods reach the Python tables as capsules, so the core keeps no list of them."""

from cpython.exc cimport PyErr_Occurred
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_New

from .structs cimport Family, Method


cdef inline object family_capsule(Family* family):
    return PyCapsule_New(family, "weibfast.family", NULL)


cdef inline object method_capsule(Method* method):
    return PyCapsule_New(method, "weibfast.method", NULL)


cdef inline const Family* family_in(capsule) except NULL:
    return <const Family*>PyCapsule_GetPointer(capsule, "weibfast.family")


cdef inline const Method* method_in(capsule) except NULL:
    return <const Method*>PyCapsule_GetPointer(capsule, "weibfast.method")


cdef inline int raise_pending() except -1:
    """Raises what a signal handler or a family's Python code raised while the core was at work."""
    return -1 if PyErr_Occurred() else 0
