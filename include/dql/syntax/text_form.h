/*
 * text_form.h
 *	  Values as text, whatever the session's settings.
 *
 * What a session prints need not read back as the same value: under DateStyle
 * SQL, India's "IST" is read as Israel's, and extra_float_digits may round.  A
 * value that becomes text only to be read again must go through these.
 */
#ifndef DQL_TEXT_FORM_H
#define DQL_TEXT_FORM_H

/*
 * Between these two, output functions, to_json, format_type and PostgreSQL's
 * deparser write text that any session reads alike, and NULL in an array is
 * null.  Give the second what the first returned.  An error ends it too.
 */
extern int dql_begin_exact_text(void);
extern void dql_end_exact_text(int level);

/* One value, which is not null, between those two. */
extern char *dql_exact_text(Datum value, Oid type);

/* Does the type pass the test, or any of its elements, bounds or fields, at any depth? */
extern bool dql_type_holds(Oid type, bool (*test)(Oid type));

/* Does the literal, read as this type, name a moving time: "now", "08:00 today", "[now,)"? */
extern bool dql_literal_reads_clock(const char *text, Oid type);

/* Could another TimeZone, DateStyle, IntervalStyle or the like make it another value? */
extern bool dql_literal_reads_settings(const char *text, Oid type);

#endif
