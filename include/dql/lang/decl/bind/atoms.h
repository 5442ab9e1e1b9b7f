/*
 * atoms.h
 *	  Lists of atoms: their variables, and the order in which they are bound.
 */
#ifndef DQL_DECL_ATOMS_H
#define DQL_DECL_ATOMS_H

#include "dql/lang/decl/bind/scope.h"

/* atoms.c */
typedef struct DeclAtom
{
	const DqlAst *node;
	List *slots;	 /* the variables that it binds, if nothing has yet */
	List *needs;	 /* those that must be bound before it */
	List *subjects;	 /* those of them that stand before a dot */
	List *variables; /* all that it names */
	bool constant;	 /* some argument is a value that reads no variable */
	bool keyed;		 /* it is a type atom, and the type has a key */
	bool relation;	 /* it calls a predicate or a role, not a function */
} DeclAtom;

extern List *dql_decl_conjuncts(const List *atoms);
extern List *dql_decl_mentions(List *found, const DqlAst *node);
extern List *dql_decl_slots(const DqlAst *node);
extern void dql_decl_declare(DeclScope *scope, const List *conjuncts);
extern List *dql_decl_prepare_atoms(DeclScope *scope, const List *conjuncts);
extern DeclVariable *dql_decl_component(DeclVariable *variable);
extern List *dql_decl_locals(const DeclScope *scope);
extern void dql_decl_lower_atom(DeclScope *scope, const DeclAtom *atom);

/* solve.c */
extern void dql_decl_solve(DeclScope *scope, List *atoms);

/* clauses.c */
extern void dql_decl_solve_select(DeclScope *scope, const DeclBody *select);
extern void dql_decl_forget_passed(DeclScope *scope, const List *atoms);

#endif
