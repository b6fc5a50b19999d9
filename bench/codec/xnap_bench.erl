%% The Erlang/OTP side of the codec benchmark. Reads "decode|encode MILLISECONDS HEX" lines, prints microseconds.
-module(xnap_bench).
-export([main/0]).

main() ->
    case io:get_line("") of
        eof -> halt();
        Line ->
            [Op, Ms, Hex] = string:lexemes(Line, " \n"),
            Bytes = binary:decode_hex(list_to_binary(Hex)),
            {ok, Value} = 'XnAP':decode('XnAP-PDU', Bytes),
            {ok, Bytes} = 'XnAP':encode('XnAP-PDU', Value),
            Work = case Op of
                "decode" -> fun() -> {ok, _} = 'XnAP':decode('XnAP-PDU', Bytes) end;
                "encode" -> fun() -> {ok, _} = 'XnAP':encode('XnAP-PDU', Value) end
            end,
            io:format("~f~n", [measure(Work, list_to_integer(Ms) * 1000, micros(), 0)]),
            main()
    end.

measure(Work, Budget, Start, Done) ->
    repeat(Work, 50),
    case micros() - Start of
        Spent when Spent >= Budget -> Spent / (Done + 50);
        _ -> measure(Work, Budget, Start, Done + 50)
    end.

repeat(_, 0) -> ok;
repeat(Work, N) -> Work(), repeat(Work, N - 1).

micros() -> erlang:monotonic_time(microsecond).
