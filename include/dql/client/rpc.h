/*
 * rpc.h
 *	  JSON-RPC on standard input and output, framed as the language server protocol has it.
 */
#ifndef DQL_CLIENT_RPC_H
#define DQL_CLIENT_RPC_H

#include <jansson.h>

#include "dql/client/report.h"

#define RPC_PARSE_ERROR (-32700)
#define RPC_INVALID_REQUEST (-32600)
#define RPC_METHOD_NOT_FOUND (-32601)
#define RPC_NOT_INITIALIZED (-32002)

/*
 * The next message that is an object; any other is answered with an error.  NULL at
 * the end of the input, or if the framing is broken.  input holds what is read ahead.
 */
extern json_t *rpc_receive(Buffer *input);

/* Does more input come within so many milliseconds? */
extern bool rpc_is_waiting(const Buffer *input, int milliseconds);

/* Each takes over the reference to its last argument.  A NULL result is null. */
extern void rpc_reply(json_t *id, json_t *result);
extern void rpc_notify(const char *method, json_t *params);

extern void rpc_refuse(json_t *id, int code, const char *message);

#endif
