"""What each event does to the blackboard, and the words that tell of it.

Every function here applies one event at `board.now`. If the event makes no sense just then it raises Refused, and the
caller throws the blackboard away. `disrupt.py` picks the function.
"""
