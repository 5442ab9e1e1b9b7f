/*
 * schema.h
 *	  Declarations, resolved and merged with what is stored.
 *
 * A statement works on an SdlUnit: the types and abstract items that it declares,
 * and those it has had reason to read from their holders.  What the statement
 * itself says is "fresh".  Only that is made to exist, and on a new table all that
 * it inherits, so whatever SQL has dropped stays dropped until it is said again.
 * In a migration nothing is merged, and all of each type that it reaches is wanted.
 */
#ifndef DQL_SDL_SCHEMA_H
#define DQL_SDL_SCHEMA_H

#include "utils/hsearch.h"

#include "dql/lang/sdl/holders.h"
#include "dql/lang/sdl/parse/syntax.h"
#include "dql/schema/wanted.h"
#include "dql/sema/std.h"
#include "dql/syntax/map.h"

#define SDL_ID "id"
#define SDL_SOURCE "source"
#define SDL_TARGET "target"
#define SDL_LINK_SUFFIX "_id"

/* The keys of parts that stand for no rule; all but the first are followed by a member's path. */
#define SDL_KEY_ABSTRACT "abstract"
#define SDL_KEY_READONLY "readonly "
#define SDL_KEY_REQUIRED "required "
#define SDL_KEY_DELETE_SOURCE "delete source "
#define SDL_KEY_DELETE_TARGET "delete target "

typedef struct SdlAbstract SdlAbstract;
typedef struct SdlSlot SdlSlot;
typedef struct SdlType SdlType;

/* For work that is done on demand, and may find a cycle. */
typedef enum SdlProgress
{
	SDL_WAITING,
	SDL_UNDER_WAY,
	SDL_DONE
} SdlProgress;

typedef struct SdlUnit
{
	HTAB *index;	   /* see names.c */
	List *types;	   /* those that it declares */
	List *abstracts;   /* likewise */
	List *library;	   /* the SdlAbstracts of std */
	List *touched;	   /* the SdlTypes that it may change */
	List *described;   /* those that have a declaration */
	List *definitions; /* the SdlDefinitions that it declares, or must bind again */
	DqlMap *known_definitions;
	bool has_policies; /* one of the touched types does */
	bool exporting;	   /* its types are printed for people, not for holders */
	DqlSchema *schema;

	/* In a migration: */
	List *spoken_for; /* the oids of the schemas that the text is the whole of */
	DqlMap *text;	  /* what it declares, in any of its units; see names.c */
} SdlUnit;

typedef struct SdlNote
{
	SdlAbstract *annotation;
	const char *value;
	bool from_base; /* from an abstract pointer, whose holder stores it */
	bool fresh;
} SdlNote;

/* A concrete constraint, or an index. */
typedef struct SdlRule
{
	DqlPos pos;
	SdlAbstract *constraint; /* NULL for an index */
	const char *method;		 /* an index's */
	const char *options;	 /* its storage parameters, or NULL */
	List *arguments;		 /* DqlAst, in the parameters' order */
	DqlAst *on;
	DqlAst *except;
	const char *identity;
	const char *message;
	List *notes;
	bool delegated;
	bool from_base; /* from an abstract pointer, whose holder stores it */
	bool fresh;
} SdlRule;

/* A type, a member or an abstract pointer: what is written on it, and nothing inherited. */
typedef struct SdlItem
{
	DqlName name;
	List *notes;
	List *rules;
	List *members;	 /* SdlItem */
	List *behaviors; /* the SdlDecls of a type's policies and triggers */
	bool stored;
	bool fresh;

	/* Of a pointer: */
	const SdlDecl *decl; /* in this statement, or NULL */
	SdlDeclKind kind;	 /* SDL_DECL_POINTER while its type is not known */
	Oid type;			 /* a property's */
	int32 typmod;
	SdlType *target; /* a link's */
	SdlTraits traits;
	bool new_default;
	bool overloaded;	/* set only for printing */
	bool is_view;		/* a stored computed has one */
	bool new_computed;	/* a stored view's is now written otherwise */
	bool lost_key;		/* SQL has dropped a stored link's foreign key */
	const char *column; /* that a stored one was found to have in the type's table */
	List *bases;		/* SdlAbstract */
} SdlItem;

typedef enum SdlGeneric
{
	SDL_CONCRETE,
	SDL_ANY_TYPE,
	SDL_ANY_SCALAR,
	SDL_ANY_ARRAY
} SdlGeneric;

typedef struct SdlParameter
{
	const char *name; /* may be NULL */
	bool variadic;
	SdlGeneric generic;
	Oid type;
} SdlParameter;

/* An abstract constraint, link, property or annotation. */
struct SdlAbstract
{
	DqlHolderKind kind;
	Oid schema; /* InvalidOid in std */
	SdlItem item;
	const SdlDecl *decl; /* in this statement or in std, or NULL */
	DqlHolder *holder;
	SdlProgress progress;
	bool inheritable;
	bool changed; /* in a way that its users must follow */

	/* Of a constraint, as written: */
	List *parameters;
	DqlAst *own_on;
	DqlAst *own_test;
	const char *own_message;

	/* And with what it inherits: */
	DqlAst *on;
	DqlAst *test;
	const char *message; /* NULL for that of std::constraint */
	bool exclusive;
	bool is_key; /* std::key */
};

/* An object type or a scalar type. */
struct SdlType
{
	SdlItem item;
	bool scalar;
	Oid schema;
	const char *sql_name;
	Oid oid;			 /* the row type, domain or enum; InvalidOid until it is made */
	DqlTable *table;	 /* NULL until it is made */
	const SdlDecl *decl; /* in this statement, or NULL */
	DqlHolder *holder;
	SdlProgress making; /* of a scalar type */
	SdlProgress reading;
	SdlProgress keying;
	bool prepared;
	bool created;  /* by this statement */
	bool whole;	   /* all that it has is wanted, since it is new or being migrated */
	bool extended; /* by a type of the unit's */
	bool adopted;
	bool abstract;
	bool sequence;
	bool touched;
	bool lost_index; /* to a dropped constraint, which others may have shared */
	bool keys_settled;
	bool keys_unneeded; /* unless a new link leads to it */
	List *parents;
	List *ancestors;
	List *key;					 /* DqlProperty: what its table is about to have; or NIL */
	List *parts;				 /* the DqlParts that its holder lists */
	DqlDeclaration *declaration; /* NULL until the unit wants something of it */
	List *slots;
	List *applied_rules;
};

typedef enum SdlForm
{
	SDL_FORM_COLUMN,
	SDL_FORM_TABLE,
	SDL_FORM_COMPUTED, /* not yet known to be either of the next two */
	SDL_FORM_GENERATED,
	SDL_FORM_VIEW
} SdlForm;

/* A member as one type has it, with all that it inherits. */
struct SdlSlot
{
	DqlName name;
	SdlType *owner;
	SdlSlot *origin; /* in the type that first declares it */
	SdlSlot *link;	 /* if it is a link property */
	SdlItem *own;	 /* NULL if the owner only inherits it, or never declared the column */
	SdlForm form;
	const char *column; /* in the table or view that holds it */
	Oid type;			/* the column's */
	int32 typmod;		/* as in a DqlColumnSpec, like all here */
	List *columns;		/* DqlProperty: all a link's, if it has several; column is the first */
	SdlType *target;
	List *targets; /* the origin's, and each narrower one */
	SdlTraits traits;
	List *notes;
	List *properties; /* SdlSlot */
	bool fresh;
	bool new_default;
	SdlProgress progress; /* of a computed */
	DqlTableSpec *wanted; /* a multi pointer's table, once the unit wants it */
};

/* A rule as it bears on one type. */
typedef struct SdlAppliedRule
{
	SdlRule *rule;
	SdlSlot *slot;	   /* NULL if it is on the type */
	SdlType *enforcer; /* the type or an ancestor; NULL if it is delegated further */
	const char *message;
	const char *detail;
} SdlAppliedRule;

/* One of the two is set. */
typedef struct SdlTypeRef
{
	Oid scalar;
	SdlType *object;
	int32 typmod; /* of scalar, if above 0 */
} SdlTypeRef;

static inline DqlName
dql_sdl_plain_name(SdlName name)
{
	return (DqlName){name.text, name.pos};
}

/* library.c */
extern List *dql_sdl_library(void); /* SdlDecl */
extern const char *dql_sdl_std_name(SdlName name);
extern Oid dql_sdl_std_type(SdlName name);

/* names.c */
extern SdlUnit *dql_sdl_unit(void);
extern DqlHolderKind dql_sdl_holder_kind(const SdlDecl *decl);
extern Oid dql_sdl_own_schema(SdlName name, bool *missing);
extern void dql_sdl_survey(SdlUnit *unit, const List *text);
extern bool dql_sdl_is_leaving(SdlUnit *unit, const DqlHolder *holder);
extern void dql_sdl_register(SdlUnit *unit, const SdlDecl *decl);
extern DqlHolder *dql_sdl_table_holder(Oid row_type);
extern SdlType *dql_sdl_type_of(SdlUnit *unit, Oid oid);
extern void dql_sdl_type_made(SdlUnit *unit, SdlType *type, Oid oid);
extern SdlType *dql_sdl_find_type(SdlUnit *unit, SdlName name);
extern SdlType *dql_sdl_get_type(SdlUnit *unit, SdlName name);
extern SdlTypeRef dql_sdl_resolve_type(SdlUnit *unit, const SdlTypeName *name);
extern bool dql_sdl_is_sql_type(SdlUnit *unit, const SdlTypeName *name);
extern bool dql_sdl_names_std(SdlUnit *unit, SdlName name, const char *wanted);
extern bool dql_sdl_names_object(SdlUnit *unit, SdlName name);
extern SdlAbstract *dql_sdl_abstract_of(SdlUnit *unit, DqlHolder *holder);
extern SdlAbstract *dql_sdl_find_abstract(SdlUnit *unit, DqlHolderKind kind, SdlName name);
extern SdlAbstract *dql_sdl_get_abstract(SdlUnit *unit, DqlHolderKind kind, SdlName name);

/* abstract.c */
extern void dql_sdl_prepare_abstract(SdlUnit *unit, SdlAbstract *abstract);
extern int dql_sdl_parameter_number(const List *parameters, const char *name);

/* item.c; "fresh" says that a declaration is this statement's, and not a stored one */
extern const SdlDecl *dql_sdl_stored_decl(const DqlHolder *holder, Oid schema);
extern SdlRule *dql_sdl_resolve_rule(SdlUnit *unit, const SdlDecl *decl, bool fresh);
extern SdlItem dql_sdl_resolve_item(SdlUnit *unit, const SdlDecl *decl, bool fresh);
extern SdlRule *dql_sdl_find_rule(const List *rules, const char *identity);
extern SdlItem *dql_sdl_find_member(const List *members, const char *name);
extern const SdlNote *dql_sdl_std_note(const List *notes, const char *name);
extern const char *dql_sdl_decl_comment(SdlUnit *unit, const SdlDecl *decl);
extern const char *dql_sdl_fresh_comment(const List *notes, bool created);

/* merge.c */
extern void dql_sdl_conflict(DqlPos pos, const char *item, const char *aspect, const char *had,
							 const char *given) pg_attribute_noreturn();
extern void dql_sdl_merge_expr(SdlUnit *unit, DqlName item, const char *aspect, DqlAst **had,
							   DqlAst *given, bool may_add);
extern void dql_sdl_check_policies(DqlName name, const SdlTraits *had, const SdlTraits *given);
extern void dql_sdl_fill_traits(SdlTraits *traits, const SdlTraits *others);
extern List *dql_sdl_merge_notes(List *notes, const List *given, bool replace);
extern void dql_sdl_merge(SdlUnit *unit, SdlItem *into, const SdlItem *given);
extern void dql_sdl_copy_bases(SdlItem *pointer, bool fresh);
extern const char *dql_sdl_pointer_type(Oid type, const SdlType *target);

/* type.c */
extern void dql_sdl_read_type(SdlUnit *unit, SdlType *type);
extern void dql_sdl_prepare(SdlUnit *unit, SdlType *type);
extern List *dql_sdl_subtypes(SdlUnit *unit, const SdlType *type);
extern bool dql_sdl_is_extended(SdlUnit *unit, const SdlType *type);
extern bool dql_sdl_is_a(SdlUnit *unit, SdlType *type, const SdlType *ancestor);
extern const char *dql_sdl_side_name(const SdlType *type, const char *member);
extern DqlPart *dql_sdl_find_part(const SdlType *type, DqlPartKind kind, const char *table,
								  const char *key);
extern bool dql_sdl_made_column(const SdlType *type, const char *table, const char *column);

/* primary_key.c; the lists are of DqlProperty */
extern void dql_sdl_settle_key(SdlUnit *unit, SdlType *type);
extern const SdlRule *dql_sdl_key_rule(const SdlType *type);
extern const List *dql_sdl_key_columns(const SdlType *type);
extern const DqlProperty *dql_sdl_key(const SdlType *type, DqlPos pos);
extern void dql_sdl_refuse_keyless(const SdlType *type, DqlPos pos) pg_attribute_noreturn();
extern List *dql_sdl_link_columns(SdlUnit *unit, const SdlItem *link);

/* recall.c */
extern const DqlProperty *dql_sdl_held_link(const DqlTable *table, const SdlItem *link,
											const List *siblings);
extern const DqlProperty *dql_sdl_member_column(const DqlTable *table, const char *name,
												const List *siblings);
extern const DqlProperty *dql_sdl_link_column(const DqlTable *table, const char *name,
											  const List *siblings);
extern void dql_sdl_follow_key(SdlTraits *traits, char on_delete, bool deferred);
extern void dql_sdl_recall_parts(SdlType *type);
extern void dql_sdl_recall(SdlUnit *unit, SdlType *type);

/* slots.c */
extern void dql_sdl_check_pointer(const SdlItem *pointer, bool is_link);
extern void dql_sdl_build_slots(SdlUnit *unit, SdlType *type);
extern SdlSlot *dql_sdl_slot_named(const List *slots, const char *name);

/* members.c */
extern const char *dql_sdl_column(const SdlSlot *slot, DqlPos pos);
extern List *dql_sdl_column_names(const SdlSlot *slot);
extern SdlSlot *dql_sdl_get_slot(SdlUnit *unit, SdlType *type, DqlName name);
extern SdlSlot *dql_sdl_get_link_property(const SdlSlot *link, DqlName name);
extern const SdlSlot *dql_sdl_multi_of(const SdlSlot *slot);
extern DqlTable *dql_sdl_table_of(const SdlType *type, const SdlSlot *slot);
extern const char *dql_sdl_part_table(const SdlSlot *slot);
extern const char *dql_sdl_path(const char *link, const char *member);
extern const char *dql_sdl_slot_path(const SdlSlot *slot);
extern List *dql_sdl_all_slots(const SdlType *type); /* link properties too */
extern const char *dql_sdl_describe(const SdlType *type, const SdlSlot *slot);

/* applied_rules.c */
extern void dql_sdl_apply_rules(SdlUnit *unit, SdlType *type);
extern const char *dql_sdl_rule_key(SdlUnit *unit, const SdlType *type, const char *path,
									const SdlRule *rule);
extern const char *dql_sdl_applied_key(SdlUnit *unit, const SdlType *type,
									   const SdlAppliedRule *applied);

/* identity.c; names in the schema "home" are left unqualified */
extern const char *dql_sdl_expr_identity(SdlUnit *unit, const DqlAst *expr);
extern const char *dql_sdl_rule_identity(SdlUnit *unit, const SdlRule *rule, Oid home);
extern const char *dql_sdl_expr_text(SdlUnit *unit, const DqlAst *expr, Oid home);
extern const char *dql_sdl_body_text(SdlUnit *unit, const DqlAst *expr, const List *parameters,
									 Oid home);
extern const char *dql_sdl_quote_name(const char *name);
extern const char *dql_sdl_qualify(Oid schema, const char *name, Oid home);
extern const char *dql_sdl_abstract_name(const SdlAbstract *abstract, Oid home);
extern const char *dql_sdl_type_name(Oid type, Oid home);
extern const char *dql_sdl_exact_type_name(Oid type, int32 typmod, Oid home);

/* print.c */
extern const char *dql_sdl_print_parameters(const List *parameters, Oid home);
extern const char *dql_sdl_print_type(SdlUnit *unit, const SdlType *type);
extern const char *dql_sdl_print_abstract(SdlUnit *unit, const SdlAbstract *abstract);

/* message.c */
extern const char *dql_sdl_render(SdlUnit *unit, const SdlRule *rule, const char *subject,
								  Oid home);

#endif
