import { useMutation, useQuery } from "@tanstack/preact-query";
import type { Token, TokenList } from "../../api/schema";
import { formatMoment } from "../format";
import { Failure } from "../forms";
import { Loaded } from "../page";

interface Props {
  holder: string;
  list: () => Promise<TokenList>;
  revoke: (id: string) => Promise<unknown>;
}

/** A user's sessions and API tokens. */
export function Tokens({ holder, list, revoke }: Props) {
  const query = useQuery({ queryKey: ["tokens", holder], queryFn: list });
  const revoking = useMutation({ mutationFn: revoke });
  return (
    <Loaded query={query} what="the sessions">
      {({ items }) => (
        <>
          {items.length === 0 && <p class="muted">No session or API token is open.</p>}
          <ul class="entries">
            {items.map((token) => (
              <Entry key={token.id} token={token} onRevoke={() => revoking.mutate(token.id)} />
            ))}
          </ul>
          <Failure of={revoking} />
        </>
      )}
    </Loaded>
  );
}

function Entry({ token, onRevoke }: { token: Token; onRevoke: () => void }) {
  const { kind, label, created_at, expires_at, in_use_here } = token;
  return (
    <li class="with-button">
      <div>
        <p class="typed">{kind === "session" ? `Session from ${label}` : `API token: ${label}`}</p>
        <p class="note">
          {formatMoment(created_at)} until {formatMoment(expires_at)}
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
