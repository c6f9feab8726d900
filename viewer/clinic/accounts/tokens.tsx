import { useMutation, useQuery } from "@tanstack/preact-query";
import type { Token, TokenList } from "../../api/schema";
import { formatDateTime } from "../core/format";
import { ErrorMessage } from "../core/forms";
import { QueryView } from "../core/page";

interface Props {
  userName: string;
  list: () => Promise<TokenList>;
  revoke: (id: string) => Promise<unknown>;
}

/**
 * A list of a user's sessions and API tokens, each with a button to revoke it. `list` and `revoke`
 * make the requests, so that it serves both the user and an admin.
 */
export function TokenManager({ userName, list, revoke }: Props) {
  const query = useQuery({ queryKey: ["tokens", userName], queryFn: list });
  const revoking = useMutation({ mutationFn: revoke });
  return (
    <QueryView query={query} subject="the sessions">
      {({ items }) => (
        <>
          {items.length === 0 && <p class="muted">There are no active sessions or API tokens.</p>}
          <ul class="entries">
            {items.map((token) => (
              <TokenItem key={token.id} token={token} onRevoke={() => revoking.mutate(token.id)} />
            ))}
          </ul>
          <ErrorMessage of={revoking} />
        </>
      )}
    </QueryView>
  );
}

function TokenItem({ token, onRevoke }: { token: Token; onRevoke: () => void }) {
  const { kind, label, created_at, expires_at, in_use_here } = token;
  return (
    <li class="with-button">
      <div>
        <p class="user-text">
          {kind === "session" ? `Session from ${label}` : `API token: ${label}`}
        </p>
        <p class="note">
          {formatDateTime(created_at)} until {formatDateTime(expires_at)}
        </p>
      </div>
      {in_use_here ? (
        <span class="note">This one</span>
      ) : (
        <button type="button" class="button small danger" onClick={onRevoke}>
          Revoke
        </button>
      )}
    </li>
  );
}
